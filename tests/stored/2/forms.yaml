# Words of a's, then ba, then perhaps b. It uses the other keys, a table, ε and a string.
name: forms
states: {p, q, r, s}
input_symbols: a, b
start: p
final: s
delta:
  p: {a: p, ε: q}
  q: {ba: [r, s]}
  r: {b: s}

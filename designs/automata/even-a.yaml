# Words with an even number of a's. Deterministic: every word has one run.
states: [even, odd]
alphabet: [a, b]
initial: even
accepting: [even]
transitions:
  - [even, a, odd]
  - [odd, a, even]
  - [even, b, even]
  - [odd, b, odd]

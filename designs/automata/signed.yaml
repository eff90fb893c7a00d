# Binary numerals with an optional sign, written as a table. The sign is skipped on ε.
states: [start, signed, digits]
alphabet: [+, "-", 0, 1]
initial: start
accepting: [digits]
transitions:
  start: {+: signed, "-": signed, ε: signed}
  signed: {0: digits, 1: digits}
  digits: {0: digits, 1: digits}

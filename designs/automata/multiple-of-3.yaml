# Binary numerals of multiples of 3. A state is the remainder so far.
states: [0, 1, 2]
alphabet: [0, 1]
initial: 0
accepting: [0]
transitions:
  - [0, 0, 0]
  - [0, 1, 1]
  - [1, 0, 2]
  - [1, 1, 0]
  - [2, 0, 1]
  - [2, 1, 2]

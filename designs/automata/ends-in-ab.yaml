# Words that end in ab. At each a, the automaton guesses whether it is the last.
states: [start, a, ab]
alphabet: [a, b]
initial: start
accepting: [ab]
transitions:
  - [start, a, start]
  - [start, b, start]
  - [start, a, a]
  - [a, b, ab]

# The example run of Han, Kim, Masuda and Seki, "A general architecture of oritatami systems for
# simulating arbitrary finite automata". It accepts the empty word, and a on one of two runs.
# The paper gives only the codes; the names are ours.
states: [q0, q1, q2]
alphabet: [a]
initial: q0
accepting: [q0, q2]
transitions:
  - [q0, a, q1]
  - [q0, a, q2]
codes:
  states: {q0: 1011, q1: 1000, q2: 1111, qAcc: 0011}
  letters: {a: 100, $: 101}
  transitions:  # f1 to f4
    - [q2, $, qAcc]
    - [q0, a, q1]
    - [q0, $, qAcc]
    - [q0, a, q2]

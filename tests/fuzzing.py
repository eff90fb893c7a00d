"""Hypothesis strategies that damage a good file."""

import re

from hypothesis import strategies as st


@st.composite
def damaged(draw, text, pieces):
    """The text, with a few of its tokens dropped, replaced or joined by others."""
    tokens = re.findall(r"\w+|\W", text)
    noise = st.one_of(
        st.sampled_from(pieces),
        st.sampled_from(tokens),
        st.text([chr(code) for code in (*range(256), 0x2028, 0xFEFF, 0xFFFF, 0x1F600)], max_size=3),
    )
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(tokens)))
        tokens[start : start + draw(st.integers(0, 3))] = draw(st.lists(noise, max_size=2))
    return "".join(tokens)

"""All that only a user's changes need. The paper's model can be read without it.

- `attaching` puts her steps on a set of parameters.
- `own` evaluates her primitives, her events and her types.
- `checks` says what is wrong with a function of hers.
- `reports` has the moments that her steps give with no further code.
"""

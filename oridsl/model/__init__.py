"""The oritatami model. It knows no syntax and no solver."""

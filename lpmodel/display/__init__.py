"""Text, LaTeX and HTML for models, expressions and solutions, shortened when large."""

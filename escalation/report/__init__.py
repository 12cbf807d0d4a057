"""How quickly alerts are taken and closed, and when and where residents fall."""

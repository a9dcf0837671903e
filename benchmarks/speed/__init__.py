"""How long calls take, beside their rivals in the same run."""

"""What is behind an `Archive`: the points that it holds, and how new ones join them."""

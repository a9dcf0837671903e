"""From the user's rows to a checked, sorted, scaled and weighted front, of any width.

`rows` reads them, `order` finds their front, and `placed` puts that on its scale. Nothing else
does this.
"""

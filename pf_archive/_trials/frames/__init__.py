"""Between evaluations and pandas' tables. Only a call of one of these needs pandas."""

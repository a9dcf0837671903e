"""What has been asked for and evaluated, in memory and in files.

trial, table  one row, and the ledger of them all, which only `events` change
reader        how an adapter's individuals are read
points        individuals for a framework that has none
evaluations   the results as arrays, for the models
journal       the way of every event to the table, and the file of ``journal=``
frames        pandas' tables and users' files, written and read
"""

__all__ = ["evaluations", "events", "frames", "journal", "points", "reader", "table", "trial"]

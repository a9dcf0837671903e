"""What has been evaluated, in memory and in files.

reader       how an adapter's individuals are read
evaluations  a run's table, which grows in `storage`
journal      the file of ``journal=``
frames       pandas' tables and users' files, written and read
"""

__all__ = ["evaluations", "frames", "journal", "reader"]

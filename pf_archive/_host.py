"""All that an adapter needs beyond the public names."""

from pf_archive import _checks as checks
from pf_archive import _stored as stored
from pf_archive._arrays import Flags, Floats, Indices, Numbers
from pf_archive._frames.cells import BinaryCells, ChoiceCells, IntegerCells, RealCells
from pf_archive._frames.columns import Frame, find_columns
from pf_archive._frames.files import load_table
from pf_archive._frames.reading import read_frame
from pf_archive._frames.senses import recall_senses
from pf_archive._frames.writing import (
    Headers,
    Layout,
    Uncertainty,
    build_frame,
    find_signs,
    name_results,
    name_variables,
)
from pf_archive._framework import DEFAULT_SHARE, Estimate, Host, Options, check_options
from pf_archive._front.options import Maximize
from pf_archive._front.rows import finite_rows
from pf_archive._journal.journal import Journal, JournalOption, resolve_journal
from pf_archive._journal.options import OptionLabels
from pf_archive._journal.records import Design, Outcome, Subject, number_columns
from pf_archive._ranking import Marks, Ranking
from pf_archive._run.fitting import find_eligible, judge_history, keep_eligible
from pf_archive._run.history import History
from pf_archive._run.migration import complete_migration, migrate_intensifier
from pf_archive._run.progress import Progress, check_tolerance
from pf_archive._run.resuming import Backlog, open_journal, resume_start
from pf_archive._run.run import Run, select_best
from pf_archive._screening.regressor import Screen, check_screen, check_screened_width
from pf_archive._solutions import Solutions
from pf_archive._space.digests import Digests, digest_designs, digest_pickle
from pf_archive._space.logarithms import (
    LogVariables,
    check_log_variables,
    mark_logarithmic,
    spread_logarithmically,
)
from pf_archive._space.tables import infer_dtype, stack_numbers, tabulate
from pf_archive._space.variables import (
    BINARY,
    CHOICE,
    INTEGER,
    REAL,
    UNKNOWN_SPACE,
    Space,
    describe_vectors,
)
from pf_archive._workers.dispatcher import Plan, keep_workers_busy
from pf_archive._workers.pool import Pool, Staff, check_staff
from pf_archive.archiver import resolve
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive.archiver.even_steps import resolve_for_history
from pf_archive.archiver.senses import adapt_to_senses
from pf_archive.survival import Survivors, survive

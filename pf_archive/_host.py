"""All that an adapter needs beyond the public names."""

from pf_archive import _checks as checks
from pf_archive import _stored as stored
from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._front.rows import finite_rows
from pf_archive._run.history import History
from pf_archive._run.run import Brood, Run
from pf_archive._screening.regressor import Screen, checked_screen
from pf_archive._solutions import Solutions
from pf_archive._space.digests import Digests, digests
from pf_archive._space.scales import coded
from pf_archive.archiver import resolve
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive.archiver.even_steps import resolve_for_history
from pf_archive.archiver.senses import adapt_to_senses
from pf_archive.intensification.credit import MATING
from pf_archive.intensification.gate import Gate
from pf_archive.intensification.host import CHOICE, INTEGER, REAL, SHARE, Host, check_options
from pf_archive.intensification.targets import Standing
from pf_archive.survival import survive

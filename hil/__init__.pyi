from hil.board.targets import Target as Target
from hil.campaign.run import run_campaign as run_campaign
from hil.explain.step import explain_step as explain_step
from hil.flight.in_process import simulate as simulate
from hil.flight.replay import replay_run as replay_run
from hil.harness import fly as fly
from hil.recording import Recording as Recording
from hil.report.compare import compare_runs as compare_runs

from hil.campaign.run import run_campaign as run_campaign
from hil.harness import fly as fly
from hil.in_process import simulate as simulate
from hil.recording import Recording as Recording
from hil.replay import replay_run as replay_run
from hil.targets import Target as Target

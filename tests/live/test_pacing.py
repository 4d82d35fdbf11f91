"""Which signals end a match."""

import signal

import pytest

from ssl_gym.live.pacing import caught_signals


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="this system has no SIGHUP")
@pytest.mark.parametrize("nohup", [False, True])
def test_a_closed_terminal_ends_a_match_unless_it_runs_under_nohup(nohup):
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN if nohup else lambda *_: None)
    try:
        with caught_signals() as signalled:
            signal.raise_signal(signal.SIGHUP)
    finally:
        signal.signal(signal.SIGHUP, before)
    assert signalled() == (0 if nohup else signal.SIGHUP)

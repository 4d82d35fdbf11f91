"""From a learner's network to a policy file, checked against the learner's own choices."""

import io
import warnings

import numpy as np
import onnx
import torch
from stable_baselines3.common.policies import BasePolicy
from stable_baselines3.common.vec_env import VecNormalize
from torch import nn

from agents.coach import Kind
from agents.playbook import Playbook
from sim.errors import InputError
from sim.scenario import OURS
from ssl_gym.coaches.loading import load_coach
from ssl_gym.coaches.policy import INPUT_NAME, OUTPUT_NAME, Policy, policy_metadata
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.settings import load_settings
from training.model_origin import PYTHON_COACH

OPSET = 17  # old enough for every onnxruntime that we allow
TIE = 1e-4  # scores closer than this may swap places through rounding
HEADS = ("action_net", "q_net", "quantile_net")  # the last layers of SB3's and sb3-contrib's


class _Scores(nn.Module):
    """Raw observations in; out, whatever the network's head gives while it predicts."""

    def __init__(self, network: BasePolicy, statistics: VecNormalize | None) -> None:
        super().__init__()
        self.network, self.statistics = network, statistics
        self.head = next(getattr(network, name) for name in HEADS if hasattr(network, name))

    def forward(self, observations: torch.Tensor) -> torch.Tensor:
        outputs: list[torch.Tensor] = []
        network = getattr(self.head, "q_net", getattr(self.head, "quantile_net", self.head))
        hook = network.register_forward_hook(lambda *call: outputs.append(call[-1]))
        try:
            self.network._predict(self._normalised(observations), deterministic=True)
        finally:
            hook.remove()
        if quantiles := getattr(self.head, "n_quantiles", 0):
            return outputs[-1].unflatten(1, (quantiles, -1)).mean(dim=1)
        return outputs[-1]

    def _normalised(self, observations: torch.Tensor) -> torch.Tensor:
        if self.statistics is None:
            return observations
        moments, limit = self.statistics.obs_rms, self.statistics.clip_obs
        assert not isinstance(moments, dict)
        mean, spread = moments.mean, np.sqrt(moments.var + self.statistics.epsilon)
        centred = observations.double() - torch.from_numpy(mean)
        return (centred / torch.from_numpy(spread)).float().clamp(-limit, limit)


def to_policy(
    network: BasePolicy, playbook: Playbook, version: int, statistics: VecNormalize | None = None
) -> Policy:
    """The greedy policy of a learner's `network`, for that `version` of the observation."""
    _check_fit(network, playbook)
    was_training, data = network.training, io.BytesIO()
    try:
        with warnings.catch_warnings(action="ignore"):
            torch.onnx.export(
                _Scores(network, statistics).eval(),
                (torch.zeros(2, *network.observation_space.shape or ()),),
                data,  # type: ignore[arg-type]
                input_names=[INPUT_NAME],
                output_names=[OUTPUT_NAME],
                dynamic_axes={INPUT_NAME: {0: "n"}, OUTPUT_NAME: {0: "n"}},
                opset_version=OPSET,
                dynamo=False,  # the newer exporter takes seconds, and a run exports often
            )
        file = onnx.load_from_string(data.getvalue())
        onnx.helper.set_model_props(file, policy_metadata(playbook, version))
        return Policy(file.SerializeToString(), "the trained policy")
    except Exception as error:  # the user's own layers can raise anything
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"ONNX cannot hold this network ({cause}); {PYTHON_COACH}") from None
    finally:
        network.set_training_mode(was_training)


def _check_fit(network: BasePolicy, playbook: Playbook) -> None:
    if hasattr(network, "lstm_actor"):
        raise InputError(f"a policy file has no memory for a recurrent model; {PYTHON_COACH}")
    if not any(hasattr(network, name) for name in HEADS):
        raise InputError(f"a {type(network).__name__} gives no score for each play; {PYTHON_COACH}")
    if (count := getattr(network.action_space, "n", None)) != len(playbook.names):
        raise InputError(
            f"the model has {count} actions, but the playbook has {len(playbook.names)} plays; "
            "name the one that it was trained with by --playbook"
        )
    if not all(weights.isfinite().all() for weights in network.parameters()):
        raise InputError("the model's weights are not finite; train with a lower learning_rate")


def real_observations(
    playbook: Playbook, version: int, matches: int = 16, steps: int = 32
) -> np.ndarray:
    """What a coach who calls random plays sees in a few short episodes."""
    coaches = Coach("random", Kind.RANDOM, playbook, observation=version), load_coach("scripted")
    batch = Batch(load_settings(scenario="mix"), coaches, matches)
    batch.reset(np.arange(matches))
    seen = []
    for _ in range(steps):
        batch.step()
        seen.append(batch.observations[OURS].copy())
    return np.concatenate(seen)


def check_export(
    network: BasePolicy,
    policy: Policy,
    observations: np.ndarray,
    statistics: VecNormalize | None = None,
) -> None:
    """Raise unless `policy` picks the plays that the learner's `predict` picks."""
    scores = policy.scores(observations)
    given = observations if statistics is None else statistics.normalize_obs(observations)
    expected = network.predict(given, deterministic=True)[0]
    shortfall = scores.max(axis=1) - scores[np.arange(len(scores)), expected]
    if wrong := int((shortfall > TIE).sum()):
        raise InputError(
            f"the export differs from the model on {wrong} of {len(scores)} samples; {PYTHON_COACH}"
        )

"""From a learner's network to a policy file, checked against the learner's own choices."""

import numpy as np
from onnx import TensorProto, helper, numpy_helper
from stable_baselines3 import DQN
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.torch_layers import FlattenExtractor
from torch import nn

from agents.coach import Kind
from agents.observation import OBSERVATION_SIZE
from agents.playbook import Playbook
from sim.errors import InputError
from sim.scenario import OURS
from ssl_gym.coaches.loading import load_coach
from ssl_gym.coaches.policy import INPUT_NAME, OUTPUT_NAME, Policy, policy_metadata
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.settings import load_settings

ACTIVATIONS = {nn.Tanh: "Tanh", nn.ReLU: "Relu", nn.ELU: "Elu", nn.LeakyReLU: "LeakyRelu"}
OPSET, IR_VERSION = 17, 8  # old enough for every onnxruntime that we allow
TIE = 1e-4  # scores closer than this may swap places through rounding


def to_policy(model: BaseAlgorithm, playbook: Playbook) -> Policy:
    """The learner's greedy policy."""
    _check_fit(model, playbook)
    nodes, weights, source = [], [], INPUT_NAME
    layers = _layers(model)
    for index, layer in enumerate(layers):
        target = OUTPUT_NAME if index == len(layers) - 1 else f"layer{index}"
        if isinstance(layer, nn.Linear):
            arrays = {f"weight{index}": layer.weight, f"bias{index}": layer.bias}
            weights += [numpy_helper.from_array(v.detach().numpy(), k) for k, v in arrays.items()]
            nodes.append(helper.make_node("Gemm", [source, *arrays], [target], transB=1))
        else:
            nodes.append(helper.make_node(ACTIVATIONS[type(layer)], [source], [target]))
        source = target
    ends = (
        [helper.make_tensor_value_info(name, TensorProto.FLOAT, ["n", size])]
        for name, size in ((INPUT_NAME, OBSERVATION_SIZE), (OUTPUT_NAME, len(playbook.names)))
    )
    graph = helper.make_graph(nodes, "policy", next(ends), next(ends), weights)
    opsets = [helper.make_opsetid("", OPSET)]
    file = helper.make_model(graph, opset_imports=opsets, ir_version=IR_VERSION)
    helper.set_model_props(file, policy_metadata(playbook))
    return Policy(file.SerializeToString(), "the trained policy")


def _check_fit(model: BaseAlgorithm, playbook: Playbook) -> None:
    if model.observation_space.shape != (OBSERVATION_SIZE,):
        raise InputError("the model was not trained on ssl-gym's observation")
    if (count := getattr(model.action_space, "n", None)) != len(playbook.names):
        raise InputError(
            f"the model has {count} actions, but the playbook has {len(playbook.names)} plays; "
            "name the one that it was trained with by --playbook"
        )
    if not all(weights.isfinite().all() for weights in model.policy.parameters()):
        raise InputError("the model's weights are not finite; train with a lower learning_rate")


def _layers(model: BaseAlgorithm) -> list[nn.Module]:
    if isinstance(model, DQN):
        layers = list(model.q_net.q_net)
    else:
        parts = dict(model.policy.named_modules())
        layers = [*parts["mlp_extractor.policy_net"].children(), parts["action_net"]]
    known = all(type(layer) in (nn.Linear, *ACTIVATIONS) for layer in layers)
    if not known or model.policy.features_extractor_class is not FlattenExtractor:
        names = ", ".join(activation.__name__ for activation in ACTIVATIONS)
        raise InputError(f"only an MlpPolicy with one of these activations is exported: {names}")
    return layers


def real_observations(playbook: Playbook, matches: int = 16, steps: int = 32) -> np.ndarray:
    """What a coach who calls random plays sees in a few short episodes."""
    coaches = Coach("random", Kind.RANDOM, playbook), load_coach("scripted")
    batch = Batch(load_settings(scenario="mix"), coaches, matches)
    batch.reset(np.arange(matches))
    seen = []
    for _ in range(steps):
        batch.step()
        seen.append(batch.observations[:, OURS].copy())
    return np.concatenate(seen)


def check_export(model: BaseAlgorithm, policy: Policy, observations: np.ndarray) -> None:
    """Raise unless `policy` picks the plays that `model.predict` picks."""
    scores = policy.scores(observations)
    expected = model.predict(observations, deterministic=True)[0]
    shortfall = scores.max(axis=1) - scores[np.arange(len(scores)), expected]
    if wrong := int((shortfall > TIE).sum()):
        raise InputError(f"the export differs from the model on {wrong} of {len(scores)} samples")

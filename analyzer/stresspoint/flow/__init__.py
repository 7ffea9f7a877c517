"""The one flow-graph builder that every front end drives."""

from stresspoint.flow.builder import Ends, FlowBuilder

__all__ = ["Ends", "FlowBuilder"]

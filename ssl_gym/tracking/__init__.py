"""From camera detections to one filtered picture of the field."""

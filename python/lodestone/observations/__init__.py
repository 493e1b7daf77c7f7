"""What a distant observer would see of a 3D state, along one of its axes.

The picture is that of a projection: the other two axes point right and up, in their order. So the
observer is towards +x, -y or +z. North is up, and east is left.
"""

from .dust import dust_polarization
from .faraday import rotation_measure
from .line import line_cube
from .observation import Observation

__all__ = ["Observation", "dust_polarization", "line_cube", "rotation_measure"]

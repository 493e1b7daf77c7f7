"""Run by pvpython: opens XDMF files as a user does, and saves what ParaView sees.

pvpython in_paraview.py READER OUT.json PICTURE.png|none FILE.xdmf ...
"""

import json
import sys
from pathlib import Path

from paraview import simple


def state_at(reader, time: float) -> dict:
    reader.UpdatePipeline(time)
    # Not servermanager.Fetch, which garbles a rectilinear grid in ParaView 5.11.
    mesh = reader.GetClientSideObject().GetOutputDataObject(0)
    arrays = (mesh.GetCellData().GetArray(name) for name in reader.CellData.keys())  # noqa: SIM118
    cells = range(mesh.GetNumberOfCells())
    return {
        "time": time,
        "bricks": [mesh.GetCell(n).GetBounds() for n in cells],
        "fields": {array.GetName(): [array.GetTuple1(n) for n in cells] for array in arrays},
    }


def draw_density(reader, time: float, picture: str) -> None:
    """The unit square fills the picture, unlit, from black at the least value to white."""
    view = simple.CreateRenderView(ViewSize=[384, 384], OrientationAxesVisibility=0)
    view.ViewTime = time
    display = simple.Show(reader, view, Representation="Surface", Ambient=1, Diffuse=0)
    simple.ColorBy(display, ("CELLS", "rho"))
    low, high = reader.CellData["rho"].GetRange()
    colours = simple.GetColorTransferFunction("rho")
    colours.ColorSpace, colours.RGBPoints = "RGB", [low, 0, 0, 0, high, 1, 1, 1]
    simple.Render(view)
    view.CameraPosition, view.CameraFocalPoint = [0.5, 0.5, 5], [0.5, 0.5, 0]
    view.CameraParallelProjection, view.CameraParallelScale = 1, 0.5
    simple.SaveScreenshot(picture, view)


def main(kind: str, out: str, picture: str, *files: str) -> None:
    reader = getattr(simple, kind)(**{"FileNames" if kind == "XDMFReader" else "FileName": files})
    steps = reader.TimestepValues
    times = [steps] if isinstance(steps, float) else list(steps) or [0.0]
    Path(out).write_text(json.dumps([state_at(reader, time) for time in times]))
    if picture != "none":
        draw_density(reader, times[-1], picture)


main(*sys.argv[1:])

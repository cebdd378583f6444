"""Opens elbowroom's animations in Blender, USD and the glTF validator, and compares them with its trajectories.

Usage: python animation_check.py PATH_TO_ELBOWROOM FOLDER_FOR_PICTURES

It needs Python 3.11 with `pip install bpy==5.0.1 usd-core`, and Node.js with `npm install gltf-validator`, run in the
current folder.
"""

import csv
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

TOLERANCE = 0.01  # metres
FPS = 10
PLAYING_FPS = 30
# A scene, its seconds, and how it holds the people.
CASES = [("hall", 24, "skinned"), ("hall", 24, "points"), ("metro", 30, "auto")]

# Far out on a map, with names that would break a careless writer, and with all that can move.
HALL = r"""Scene(version: 1, name: "Hall \"A\" </Scene> @é@",
    floor: Rect(min: (512000, 5612000), max: (512016, 5612010)),
    obstacles: [Circle(center: (512008, 5612005), radius: 0.3)],
    levels: {"1st \"floor\"\\": Level(elevation: 2, floor: Rect(min: (512013, 5612000), max: (512019, 5612010)))},
    links: {"stair": Stair(from: "ground", to: "1st \"floor\"\\", path: [(512009.5, 5612002), (512013, 5612002)], width: 2)},
    movers: {"door": RevolvingDoor(center: (512004, 5612002), radius: 1.4)},
    bodies: {"ball": Ball(center: (512005, 5612005), radius: 0.25, mass: 0.4)},
    goals: {
        "up": Goal(level: "1st \"floor\"\\", area: Rect(min: (512013, 5612009), max: (512019, 5612010))),
        "seats": Seats(at: [(512008, 5612008), (512009, 5612008), (512010, 5612008)], stay: true),
    },
    crowds: [
        Crowd(name: "a\"; b", count: 30, rate: 1.5, start: Rect(min: (512000, 5612004), max: (512001, 5612010)), route: ["up"]),
        Crowd(name: "座る", count: 3, start: Rect(min: (512002, 5612007), max: (512005, 5612010)), route: ["seats"]),
    ],
    cameras: [
        Camera(name: "wide", view: Orbit, center: (512009, 5612005), span: 24, heading: 20, pitch: 35),
        Camera(name: "close", view: Orbit, center: (512009, 5612005), span: 14, heading: 40, pitch: 25),
    ],
    shots: {"push in": Shot(cameras: [(0, "wide"), (14, "close")])},
)"""

VALIDATE_GLTF = """require("gltf-validator").validateBytes(new Uint8Array(require("fs").readFileSync(process.argv[1])))
    .then(report => console.log(JSON.stringify(report.issues.messages.filter(it => it.severity < 2))))"""


def read_rows(path):
    """By frame, the position of each id."""
    frames = {}
    with open(path, encoding="utf-8") as file:
        for row in csv.DictReader(file):
            frames.setdefault(int(row["frame"]), {})[int(row["id"])] = [float(row.get(axis, 0)) for axis in "xyz"]
    return frames


def farthest_miss(found, wanted, origin):
    """The metres from a wanted position to the nearest found one, at the worst."""
    import numpy as np

    assert len(found) == len(wanted), f"{len(found)} people are shown, and {len(wanted)} are there"
    if not wanted:
        return 0.0
    offsets = np.array(wanted)[:, None] - [*origin, 0] - np.array(found)[None]
    return float(np.linalg.norm(offsets, axis=2).min(axis=1).max())


def check_usd(path, frames):
    """Gives the file's origin, and the farthest miss."""
    from pxr import Usd, UsdGeom, UsdValidation

    stage = Usd.Stage.Open(str(path))
    faults = UsdValidation.ValidationContext(UsdValidation.ValidationRegistry().GetOrLoadAllValidators()).Validate(stage)
    assert not faults, [fault.GetMessage() for fault in faults[:5]]
    origin = tuple(stage.GetRootLayer().customLayerData["origin"])
    people = stage.GetPrimAtPath("/Scene/People")
    misses = []
    for frame, wanted in frames.items():
        time = frame * PLAYING_FPS / FPS
        if instancer := UsdGeom.PointInstancer(people):
            transforms = instancer.ComputeInstanceTransformsAtTime(time, time)
        else:
            shown = (it for it in people.GetChildren() if UsdGeom.Imageable(it).ComputeVisibility(time) != "invisible")
            transforms = [UsdGeom.Xformable(it).ComputeLocalToWorldTransform(time) for it in shown]
        misses.append(farthest_miss([list(it.ExtractTranslation()) for it in transforms], list(wanted.values()), origin))
    return origin, max(misses)


def check_gltf(path):
    faults = json.loads(subprocess.run(["node", "-e", VALIDATE_GLTF, path], check=True, capture_output=True).stdout)
    assert not faults, faults[:5]


def check_in_blender(path, frames, origin, picture):
    """Renders a frame, and gives the farthest miss."""
    import bpy

    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.render.fps = PLAYING_FPS
    (bpy.ops.wm.usd_import if path.suffix == ".usda" else bpy.ops.import_scene.gltf)(filepath=str(path))
    misses = []
    for frame in list(frames)[::17]:
        scene.frame_set(frame * PLAYING_FPS // FPS)
        things = bpy.context.evaluated_depsgraph_get().object_instances
        is_person = lambda it: it.parent.name == "People" if it.is_instance else it.object.name.startswith("Person_")
        found = [list(it.matrix_world.translation) for it in things if is_person(it) and it.matrix_world.median_scale > 0.1]
        misses.append(farthest_miss(found, list(frames[frame].values()), origin))

    scene.frame_set(int(0.65 * max(frames) * PLAYING_FPS / FPS))
    scene.camera = max((it for it in scene.objects if it.type == "CAMERA"), key=lambda it: it.name.startswith("push"))
    bpy.ops.object.light_add(type="SUN", rotation=(0.6, 0.2, -0.6))
    bpy.context.object.data.energy = 2.5
    scene.world = bpy.data.worlds.new("sky")
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.45, 0.5, 0.58, 1)
    scene.render.engine, scene.cycles.samples = "CYCLES", 6
    scene.render.resolution_x, scene.render.resolution_y, scene.render.filepath = 960, 540, str(picture)
    bpy.ops.render.render(write_still=True)
    return max(misses)


def apart(work, *arguments):
    """Blender has a USD of its own, which cannot share a process with `usd-core`."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def main(program, pictures):
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        hall, rows, usd, glb = (Path(folder, name) for name in ["hall.ron", "run.csv", "run.usda", "run.glb"])
        hall.write_text(HALL, encoding="utf-8")
        for name, seconds, figures in CASES:
            for out in [rows, usd, glb]:
                flags = ["--seconds", str(seconds), "--fps", str(FPS), "--figures", figures, "--backend", "cpu"]
                subprocess.run([program, "run", hall if name == "hall" else name, "--out", out, *flags], check=True)
            frames = read_rows(rows)
            origin, in_usd = apart(check_usd, usd, frames)
            check_gltf(glb)
            picture = lambda path: Path(pictures, f"{name}-{figures}-{path.suffix[1:]}.png").resolve()
            misses = [in_usd] + [apart(check_in_blender, path, frames, origin, picture(path)) for path in [usd, glb]]
            print(f"{name}, {figures}: off by %.4f m in USD, and in Blender by %.4f (USD) and %.4f (glTF)" % tuple(misses))
            worst = max(worst, *misses)
    return worst > TOLERANCE


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

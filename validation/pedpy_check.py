"""Compares elbowroom's measures with PedPy's on the same trajectories, and opens its database with PedPy and JuPedSim.

Usage: python pedpy_check.py PATH_TO_ELBOWROOM, with `pip install pedpy jupedsim`.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import jupedsim
import pedpy
import shapely

# A scene, its seconds, a counting line, and an area as west, south, east and north.
CASES = [
    ("bottleneck", 400, [(18, 7), (18, 9)], (15.5, 6.5, 17.5, 9.5)),
    ("rimea-6", 60, [(10, 5), (12, 5)], (7, 0, 12, 2)),
    ("lanes", 60, [(30, 0), (30, 30)], (25, 5, 35, 15)),
]


def by_pedpy(tracks, line, area):
    counts, crossings = pedpy.compute_n_t(traj_data=tracks, measurement_line=pedpy.MeasurementLine(line))
    seconds = crossings.frame / tracks.frame_rate
    density = pedpy.compute_classic_density(traj_data=tracks, measurement_area=area).density
    border = pedpy.SpeedCalculation.BORDER_SINGLE_SIDED
    speeds = pedpy.compute_individual_speed(traj_data=tracks, frame_step=1, speed_calculation=border).dropna()
    rows = tracks.data.merge(speeds, on=["id", "frame"])
    return {
        ("lines", "l", "people"): counts.cumulative_pedestrians.iloc[-1],
        ("lines", "l", "flow"): (len(seconds) - 1) / (seconds.max() - seconds.min()),
        ("areas", "a", "density"): density.mean(),
        ("areas", "a", "peak_density"): density.groupby(density.index // 10).mean().max(),
        ("areas", "a", "speed"): rows[shapely.within(rows.point, area.polygon)].speed.mean(),
        ("speed",): rows.speed.mean(),
    }


def worst_difference(program, folder, backend, scene, seconds, line, box):
    database, summary = folder / "run.sqlite", folder / "summary.json"
    measures = f'measures={{"l": Line(from: {line[0]}, to: {line[1]}), "a": Area(Rect(min: {box[:2]}, max: {box[2:]}))}}'
    flags = ["--backend", backend, "--seconds", str(seconds), "--set", measures, "--out", database, "--summary", summary]
    subprocess.run([program, "run", scene, "--set", "sway=false", *flags], check=True, capture_output=True)
    tracks = pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=database)
    recording = jupedsim.Recording(str(database))
    assert len(recording.frame(5).agents) == (tracks.data.frame == 5).sum() and recording.fps == tracks.frame_rate
    assert pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=database).polygon.equals(recording.geometry())
    differences = []
    for path, theirs in by_pedpy(tracks, line, pedpy.MeasurementArea(shapely.box(*box))).items():
        ours = json.loads(summary.read_text())["measures"]
        for key in path:
            ours = ours[key]
        differences.append(abs(ours / theirs - 1))
        print(f"{scene:12}{backend:5}{'.'.join(path):22}{ours:10.4f}{theirs:10.4f}{differences[-1]:8.2%}")
    return max(differences)


with tempfile.TemporaryDirectory() as name:
    worst = max(worst_difference(sys.argv[1], Path(name), backend, *case) for case in CASES for backend in ("cpu", "gpu"))
print(f"The largest difference is {worst:.2%}")
sys.exit(int(worst > 0.02))

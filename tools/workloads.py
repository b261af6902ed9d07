"""The scenarios that tools/benchmark.py times, as the text of their files."""


def block(cells: int, steps: int) -> str:
    """The yardstick's block, `cells` wide, in a rock with strengths that it never reaches."""
    step = 5e-5 * 200 / cells
    return f"""gravity = [0, -9.81]
region = [{{ name = "rock", rectangle = [0, 0, 200, 100], grid = [{cells}, {cells // 2}], material = "rock" }}]
stage = [{{ duration = {steps * step}, time_step = {step}, fix = [{{ on = "rock.bottom" }}] }}]
output.frames = 1

[material.rock]
model = "mohr-coulomb-rankine"
density = 3100
young = "60 GPa"
poisson = 0.25
cohesion = "8 GPa"
friction = 55
dilation = 9
tensile_strength = "1 GPa"
fracture_energy = 7e7
"""


def pile(wide: int, steps: int) -> str:
    """Forty courses of one-metre squares, each a body of two triangles, on a fixed floor."""
    regions = [f'{{ name = "floor", rectangle = [-2, -1, {wide + 3}, 0], grid = [{wide + 5}, 1], material = "m" }}']
    for j in range(40):
        for i in range(wide):
            x, y, name = 1.001 * i + 0.25 * (j % 2), 1.001 * j + 0.001, f'"b{i}-{j}"'
            shape = f"rectangle = [{x:.3f}, {y:.3f}, {x + 1:.3f}, {y + 1:.3f}], grid = [1, 1]"
            regions.append(f'{{ name = {name}, body = {name}, {shape}, material = "m" }}')
    listed = ",\n".join(regions)
    return f"""gravity = [0, -9.81]
material.m = {{ model = "elastic", density = 2500, young = "1 GPa", poisson = 0.25 }}
contact.friction = 30.963757    # a coefficient of 0.6
stage = [{{ duration = {steps * 5e-5}, time_step = 5e-5, fix = [{{ on = "floor" }}] }}]
output.frames = 1
region = [{listed}]
"""

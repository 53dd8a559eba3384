"""Print cases/entry.csv: stagnation-point loads on a capsule that falls from low Earth orbit.

A point mass without lift in an isothermal atmosphere, with Newtonian pressure and the heating of
Sutton and Graves (NASA TR R-376). It is an example, and no real vehicle's trajectory.
"""

import math

EARTH_RADIUS = 6.371e6  # m
GRAVITY = 9.81  # m/s², at the ground
GROUND_DENSITY = 1.225  # kg/m³
SCALE_HEIGHT = 7200.0  # m
SUTTON_GRAVES = 1.7415e-4  # √kg/m, for air
BALLISTIC_COEFFICIENT = 150.0  # kg/m²
NOSE_RADIUS = 0.5  # m
STEPS_PER_SECOND = 1000
END = 1500  # s


def main() -> None:
    altitude, speed, slope = 90e3, 7600.0, math.radians(-3.0)
    print("# Ballistic entry from 90 km at 7.6 km/s and -3 degrees: 150 kg/m2 and a nose radius of 0.5 m.")
    print("# An example only: isothermal atmosphere with Newtonian pressure and Sutton-Graves heating.")
    print("time (s),altitude (km),speed (m/s),pressure (Pa),film_coefficient (kg/m2/s),edge_enthalpy (MJ/kg)")
    for step in range(END * STEPS_PER_SECOND + 1):
        density = GROUND_DENSITY * math.exp(-altitude / SCALE_HEIGHT)
        time, fraction = divmod(step, STEPS_PER_SECOND)
        if fraction == 0 and time % (5 if time < 200 else 50 if time < 500 else 500) == 0:
            pressure = density * (GRAVITY * SCALE_HEIGHT + 0.92 * speed**2)
            film_coefficient = 2 * SUTTON_GRAVES * math.sqrt(density / NOSE_RADIUS) * speed
            enthalpy = 0.5 * speed**2 / 1e6
            print(f"{time},{altitude / 1e3:.1f},{speed:.0f},{pressure:.0f},{film_coefficient:.4f},{enthalpy:.4f}")
        radius = EARTH_RADIUS + altitude
        gravity = GRAVITY * (EARTH_RADIUS / radius) ** 2
        drag = 0.5 * density * speed**2 / BALLISTIC_COEFFICIENT
        if altitude > 0:
            altitude += speed * math.sin(slope) / STEPS_PER_SECOND
            slope += (speed / radius - gravity / speed) * math.cos(slope) / STEPS_PER_SECOND
            speed -= (drag + gravity * math.sin(slope)) / STEPS_PER_SECOND
        else:
            altitude, speed = 0.0, 0.0


if __name__ == "__main__":
    main()

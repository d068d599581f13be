"""The steady cases of gas.py in pandapipes. gas.py runs this in pandapipes' own environment."""

import json
import sys
import time

ATMOSPHERE = 1.01325  # bar; pandapipes takes gauge pressures


def solve(flow, kelvin, z, heat):
    """Outlet pressure, outlet temperature, and the CPU seconds of the quickest run, with numba or without."""
    import pandapipes
    from pandapipes.properties.fluids import create_constant_property

    net = pandapipes.create_empty_network(fluid="methane")
    constants = {"viscosity": 1.2e-5}
    if z:
        ideal = 101_325 * 0.016043 / (8.314462618 * 273.15)
        constants.update(density=ideal, compressibility=z, der_compressibility=0.0)
    for name, value in constants.items():
        create_constant_property(net, name, value, warn_on_duplicates=False)
    inlet, outlet = pandapipes.create_junctions(net, 2, 84 - ATMOSPHERE, kelvin)
    pandapipes.create_ext_grid(net, inlet, 84 - ATMOSPHERE, kelvin)
    pandapipes.create_sink(net, outlet, flow)
    pandapipes.create_pipe_from_parameters(
        net,
        inlet,
        outlet,
        122,
        inner_diameter_mm=1384,
        k_mm=0.01,
        sections=100,
        u_w_per_m2k=2.0,
        text_k=285.15,
    )
    mode, times = "bidirectional" if heat else "hydraulics", []
    for use_numba in (False, True) * 5:
        start = time.process_time()
        pandapipes.pipeflow(net, mode=mode, friction_model="colebrook", iter=100, use_numba=use_numba)
        times.append(time.process_time() - start)
    return 1e5 * (net.res_junction.p_bar[outlet] + ATMOSPHERE), net.res_junction.t_k[outlet], min(times)


if __name__ == "__main__":
    print(json.dumps([solve(**case) for case in json.loads(sys.argv[1])]))

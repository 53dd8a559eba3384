#!/bin/sh
# Save block.geo in every form that the tests read. Needs Gmsh 4.8 or later.
set -eu
cd "$(dirname "$0")"

# save NAME SCRIPT OPTION...: mesh the block, with SCRIPT added to it, into NAME.msh.
save() {
    name=$1 script=$2
    shift 2
    printf 'Include "block.geo";\n%s\n' "$script" >"$name.tmp.geo"
    gmsh -v 2 "$name.tmp.geo" "$@" -o "$name.msh"
    rm "$name.tmp.geo"
}

save text-4.1 '' -2 -format msh41
save binary-4.1 '' -2 -format msh41 -bin
save text-2.2 '' -2 -format msh22
save binary-2.2 '' -2 -format msh22 -bin
save clockwise '' -2 -setnumber clockwise 1
save all-elements '' -2 -setnumber spare 1 -save_all
save parametric-4.1 '' -2 -save_parametric -bin
save parametric-2.2 '' -2 -save_parametric -format msh22
save millimetres 'Mesh.ScalingFactor = 1000;' -2

# Those that are refused.
save all-elements-2.2 '' -2 -format msh22 -save_all
save second-order '' -2 -order 2
save partitioned '' -2 -part 2
save version-4.0 '' -2 -format msh40
save lines-only '' -1
save volume 'Extrude {0, 0, 0.001} { Surface{2}; Layers{1}; } Physical Volume(1) = {1};' -3
save x-z-plane 'Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} { Surface{1, 2}; }' -2
save two-boundaries 'Physical Curve("nose", 11) = {6};' -2
save two-regions 'Physical Surface("all", 11) = {1, 2};' -2 -format msh22 -bin
save negative-radius 'Translate {0, -0.001, 0} { Surface{1, 2}; }' -2
save unnamed-edge 'Physical Curve("rest") -= {3};' -2

#!/bin/sh
# Runs a sweep as a Slurm job array, one shard in each task:
#
#   sbatch --array=1-N sweep.sbatch DIR CASE.toml --vary KEY=LIST...
#   wedge-sim merge DIR
#
# The same submission again makes only the runs that are missing. Options of sbatch override those
# below. Set WEDGE_SIM to the program's path if it is not on the PATH.
#
#SBATCH --job-name=wedge-sim
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --time=1:00:00
#SBATCH --output=wedge-sim-%A-%a.log
set -eu

# Any array but 1-N would leave out a shard.
shard=${SLURM_ARRAY_TASK_ID:-0}
shards=${SLURM_ARRAY_TASK_COUNT:-0}
if [ $# -lt 2 ] || [ "${SLURM_ARRAY_TASK_MIN:-}" != 1 ] || [ "${SLURM_ARRAY_TASK_MAX:-}" != "$shards" ]; then
    echo "usage: sbatch --array=1-N sweep.sbatch DIR CASE.toml --vary KEY=LIST..." >&2
    exit 2
fi
folder=$1
shift

# With exec, the program itself gets Slurm's SIGTERM at the time limit, and saves its table.
exec "${WEDGE_SIM:-wedge-sim}" sweep "$@" --shard "$shard/$shards" \
    --out "$folder/shard-$shard-of-$shards" --threads "${SLURM_CPUS_PER_TASK:-1}"

#!/bin/sh
# Runs a sweep as a Slurm job array, one shard in each task:
#
#   sbatch --array=1-N sweep.sbatch DIR CASE.toml --vary KEY=LIST...
#   wedge-sim merge DIR
#
# A later submission into DIR keeps the first one's N, so --array=3 or --array=1-2 runs just those
# shards again. Set SHARDS to N if the first submission is itself only some of them. Options of sbatch
# override those below. Set WEDGE_SIM to the program's path if it is not on the PATH.
#
#SBATCH --job-name=wedge-sim
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --time=1:00:00
#SBATCH --output=wedge-sim-%A-%a.log
set -eu

refuse() {
    echo "error: $1" >&2
    echo "usage: sbatch --array=1-N sweep.sbatch DIR CASE.toml --vary KEY=LIST..." >&2
    exit 2
}

[ $# -ge 2 ] || refuse "name a folder and a case"
[ "${SLURM_ARRAY_TASK_MIN:-0}" -ge 1 ] || refuse "this must be a job array whose tasks count from 1"
folder=$1
shift
shard=$SLURM_ARRAY_TASK_ID
last=$SLURM_ARRAY_TASK_MAX

shards=${SHARDS:-}
for earlier in "$folder"/shard-*-of-*; do
    count=${earlier##*-}
    case $count in '' | *[!0-9]*) continue ;; esac
    [ "${shards:=$count}" = "$count" ] || refuse "$earlier is one of $count shards, and not of $shards"
done
if [ -z "$shards" ]; then
    [ "$SLURM_ARRAY_TASK_COUNT" = "$last" ] || refuse "$folder has no shards yet, so submit them all or set SHARDS"
    shards=$last
fi
[ "$last" -le "$shards" ] || refuse "the sweep in $folder has only $shards shards"

# With exec, the program itself gets Slurm's SIGTERM at the time limit, and saves its table.
exec "${WEDGE_SIM:-wedge-sim}" sweep "$@" --shard "$shard/$shards" \
    --out "$folder/shard-$shard-of-$shards" --threads "${SLURM_CPUS_PER_TASK:-1}"

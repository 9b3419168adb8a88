#!/bin/bash
#SBATCH --nodes=2 --ntasks-per-node=4 --gpus-per-node=4
#SBATCH --time=24:00:00
#SBATCH --signal=USR1@600
# usage: sbatch slurm.sh PROBLEM DIR [options of the first run]
# Ten minutes before its time is up, the run writes a checkpoint and the script submits itself again.
problem=$1 directory=$2

if [ -e "$directory/problem.yml" ]; then
    srun --mpi=pmix crksph resume "$directory"
else
    srun --mpi=pmix crksph run "$problem" --output "$directory" "${@:3}"
fi
status=$?

# To end the chain by hand: touch DIR/last DIR/stop
if [ $status -eq 75 ] && [ ! -e "$directory/last" ]; then
    exec sbatch "$0" "$@"
fi
exit $status

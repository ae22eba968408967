#!/usr/bin/env bash
# One run on many GPUs:  sbatch scripts/train.slurm pairs.tsv -o run [other options of metla train]
# Submit the same line again after a time-out or a failure, and the run goes on from its checkpoint.
# Each task takes one GPU. Ask for them by node, since a task finds its own by its number on the node.
#SBATCH --job-name=metla
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --cpus-per-task=4
#SBATCH --mem=0
#SBATCH --time=04:00:00
#SBATCH --signal=TERM@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
srun --kill-on-bad-exit metla train "$@" --resume

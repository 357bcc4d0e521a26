#!/bin/sh
# A Slurm cluster of one node on loopback, with all its files in the current folder.
# Usage: cluster.sh CONTROLLER_PORT NODE_PORT. It runs until its standard input ends.
set -eu
here=$(pwd)
export SLURM_CONF="$here/slurm.conf"
mkdir state spool
cat > slurm.conf <<END
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$1
SlurmdPort=$2
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$here/munge.socket
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
StateSaveLocation=$here/state
SlurmdSpoolDir=$here/spool
SlurmctldPidFile=$here/slurmctld.pid
SlurmdPidFile=$here/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize=3
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=main Nodes=n1 Default=YES
END

daemons=
trap 'scancel --partition=main || true; kill $daemons; wait' EXIT
trap 'exit 1' HUP INT TERM
(umask 077; head -c 128 /dev/urandom > munge.key)
munged --foreground --force --key-file=munge.key --socket="$here/munge.socket" \
  --pid-file=munged.pid --seed-file=munged.seed > munged.log 2>&1 &
daemons=$!
until [ -S munge.socket ]; do kill -0 $daemons; sleep 0.1; done
slurmctld -D > slurmctld.log 2>&1 &
daemons="$daemons $!"
slurmd -D -N n1 > slurmd.log 2>&1 &
daemons="$daemons $!"
read -r _ || true

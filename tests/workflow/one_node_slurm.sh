#!/bin/sh
# Runs a command beside a one-node SLURM. Start it with `unshare --net --mount`,
# so that only loopback exists and the machine's own /etc/slurm is left alone.
# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
set -eu
ip link set lo up
ip address add 127.0.0.2/8 dev lo
state=$(mktemp -d)
chmod 755 "$state"
mkdir "$state/ctld" "$state/d"
host=$(hostname -s)
# Written before any client runs, or the client would look for a controller in DNS.
# It must be in the usual place, since Snakemake's jobs do not inherit SLURM_CONF.
mount --bind "$state" /etc/slurm
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
AccountingStorageType=accounting_storage/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
StateSaveLocation=$state/ctld
SlurmdSpoolDir=$state/d
SlurmctldPidFile=$state/ctld.pid
SlurmdPidFile=$state/d.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
mungekey --create --keyfile="$state/munge.key"
munged --foreground --force --socket="$state/munge.socket" --key-file="$state/munge.key" \
    --pid-file="$state/munge.pid" --seed-file="$state/munge.seed" 2>"$state/munge.log" &
daemons=$!
trap 'kill $daemons; wait; rm -rf "$state"' EXIT
sleep 1
slurmctld -D >"$state/ctld.log" 2>&1 &
daemons="$daemons $!"
slurmd -D >"$state/d.log" 2>&1 &
daemons="$daemons $!"
for _ in $(seq 30); do
    [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ] && break
    sleep 1
done
"$@"

#!/usr/bin/env bash
# Starts a three-node Slurm in the working directory. It must run as root in
# namespaces of its own: network, host name and processes.
set -euo pipefail
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, glibc resolves no IPv4 address

mkdir state spool-n{1,2,3}
(umask 077 && head -c 128 /dev/urandom >munge.key)
munged --force --socket="$PWD/munge.socket" --key-file="$PWD/munge.key" --pid-file="$PWD/munge.pid" \
	--log-file="$PWD/munge.log" --seed-file="$PWD/munge.seed"

# A node is slow to start for as long as a file of its name holds a number of seconds.
cat >prolog <<END
#!/bin/sh
[ ! -e $PWD/slow-\$SLURMD_NODENAME ] || /bin/sleep \$(/bin/cat $PWD/slow-\$SLURMD_NODENAME)
END
chmod +x prolog

cat >slurm.conf <<END
ClusterName=sigbench
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$PWD/munge.socket
StateSaveLocation=$PWD/state
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdSpoolDir=$PWD/spool-%n
SlurmdPidFile=$PWD/slurmd-%n.pid
SlurmdLogFile=$PWD/slurmd-%n.log
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
TaskPlugin=task/affinity
Prolog=$PWD/prolog
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
ReturnToService=2
NodeName=n[1-3] NodeHostname=localhost NodeAddr=127.0.0.1 Port=[17001-17003] Sockets=1 CoresPerSocket=$(nproc) ThreadsPerCore=1
PartitionName=load Nodes=ALL Default=YES State=UP
END
echo CgroupPlugin=cgroup/v1 >cgroup.conf # so that slurmd does not look for systemd
slurmctld
for node in n1 n2 n3; do slurmd -N $node; done
for _ in $(seq 100); do
	[ "$(sinfo --noheader --states=idle --format=%D)" = 3 ] && exit
	sleep 0.3
done
tail ./*.log
exit 1

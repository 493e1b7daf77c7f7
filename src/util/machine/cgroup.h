/* The limit that a batch system or a container sets on a job's memory. */
#pragma once

/* In bytes, or infinity. `membership` lists this process's groups, which lie under `mount`. */
double cgroup_memory_limit(const char *membership, const char *mount);

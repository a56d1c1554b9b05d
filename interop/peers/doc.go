// Package peers holds only benchmarks, which measure the harness beside other tools that do the same job.
package peers

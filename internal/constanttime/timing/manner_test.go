package timing

import (
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestThePilotTriesEachMannerAndKeepsTheQuietest(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	for quietest := range manners {
		var p pilot
		tried := map[manner]bool{}
		for range 30 {
			m, size := p.next(), 5000.0
			if tried[m] = true; m == quietest {
				size = 1000
			}
			p.record(m, slices.Repeat([][2]float64{{size, 0}, {0, size}}, 50), 10*time.Millisecond)
		}
		assert.Len(t, tried, int(manners))
		assert.Equal(t, quietest, p.next())
	}
}

func TestNoCoreIsKeptBusyForADistantEndpoint(t *testing.T) {
	var p pilot
	p.record(p.next(), [][2]float64{{1, 2}}, 100*time.Millisecond)
	assert.Equal(t, sleeping, p.next())
}

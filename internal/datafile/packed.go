package datafile

import "strings"

// packed keeps texts end to end, which takes a fraction of the memory of a string each.
type packed struct {
	chunks []*strings.Builder // many, so that growing copies little
	ends   []uint32           // each within its chunk
}

const textsPerChunk = 1024

func (p *packed) add(text string) {
	if n := len(p.chunks); len(p.ends) == n*textsPerChunk {
		p.chunks = append(p.chunks, &strings.Builder{})
		if n > 0 {
			p.chunks[n].Grow(p.chunks[n-1].Len())
		}
	}
	chunk := p.chunks[len(p.chunks)-1]
	chunk.WriteString(text)
	p.ends = append(p.ends, uint32(chunk.Len()))
}

func (p *packed) cell(i int) string {
	text := p.chunks[i/textsPerChunk].String()[:p.ends[i]]
	if i%textsPerChunk == 0 {
		return text
	}
	return text[p.ends[i-1]:]
}

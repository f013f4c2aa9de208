package kernel

// These do as their portable namesakes, with SSE2, which every amd64 has. They check no bounds.

//go:noescape
func addToEach(rows []lanes, places []uint32, from *lanes)

//go:noescape
func orIntoEach(rows []lanes, places []uint32, from *lanes)

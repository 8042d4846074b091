package cuda

import (
	"fmt"
	"slices"
	"sync"
	"unsafe"
)

// tables holds what the workers on a device share and only read. One that none uses stays until another is
// wanted, since a request comes back to the same plan range after range.
type tables struct {
	mutex sync.Mutex
	held  []*table
}

type table struct {
	key     any
	session *session
	value   any
	users   int
}

// shared returns what load uploads for a key, which stays on the device until s is closed.
func shared[T any](d *Device, s *session, key any, load func(*session) T) (_ T) {
	if s.err != nil {
		return
	}
	all := d.tables
	all.mutex.Lock()
	defer all.mutex.Unlock()
	i := slices.IndexFunc(all.held, func(t *table) bool { return t.key == key })
	if i < 0 {
		all.dropUnused()
		made := &table{key: key, session: d.newSession()}
		if s.err = made.session.do(func() error { made.value = load(made.session); return nil }); s.err != nil {
			made.session.close()
			return
		}
		i, all.held = len(all.held), append(all.held, made)
	}
	used := all.held[i]
	used.users++
	s.released = append(s.released, func() {
		all.mutex.Lock()
		defer all.mutex.Unlock()
		used.users--
	})
	return used.value.(T)
}

func (all *tables) dropUnused() {
	all.held = slices.DeleteFunc(all.held, func(t *table) bool {
		if t.users == 0 {
			t.session.close()
		}
		return t.users == 0
	})
}

// store copies some lists, end to end, to memory of their own. It returns null if they are empty.
func store[T any](s *session, lists ...[]T) pointer {
	bytes := 0
	for _, list := range lists {
		bytes += len(bytesOf(list))
	}
	if bytes == 0 || s.err != nil {
		return 0
	}
	var free int
	if free, s.err = s.driver.freeBytes(); s.err == nil && bytes > free/2 {
		s.err = fmt.Errorf("a table of %d MiB would take over half of its free memory", bytes>>20)
	}
	start := s.reserve(new(buffer), bytes)
	to, gathered := start, []byte{}
	send := func(raw []byte) {
		if s.err == nil && len(raw) > 0 {
			s.err = s.driver.upload(to, unsafe.Pointer(&raw[0]), len(raw))
			to += pointer(len(raw))
		}
	}
	const worthACopy = 1 << 20 // bytes; shorter lists are gathered
	for _, list := range lists {
		raw := bytesOf(list)
		if len(gathered)+len(raw) > worthACopy {
			send(gathered)
			gathered = gathered[:0]
		}
		if len(raw) > worthACopy {
			send(raw)
		} else {
			gathered = append(gathered, raw...)
		}
	}
	send(gathered)
	return start
}

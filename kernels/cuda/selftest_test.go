package cuda

import (
	"path/filepath"
	"testing"
)

func TestSelfTestLaunchesEveryKernel(t *testing.T) {
	devices, launches := testDevices(t)
	if err := devices[0].selfTest(); err != nil {
		t.Fatal(err)
	}
	modules, _ := filepath.Glob("*.ptx")
	for _, module := range modules {
		checkAllLaunched(t, module, launches)
	}
}

func TestSelfTestNoticesSumsThatAreNotWritten(t *testing.T) {
	devices, _ := testDevices(t)
	for _, kernel := range []string{"write_tiles_32", "write_tables_64", "write_tables_real"} {
		devices[0].context.(*spy).skipped = kernel
		if err := devices[0].selfTest(); err == nil || MayPass(err) {
			t.Errorf("without %s it gave %v", kernel, err)
		}
	}
}

func TestAPanicInTheBackgroundBecomesAnError(t *testing.T) {
	outcome := make(chan error)
	InBackground(func() { panic("broken") }, func(panicked error) { outcome <- panicked })
	if err := <-outcome; err == nil || err.Error() != "internal error: broken" {
		t.Errorf("got %v", err)
	}
}

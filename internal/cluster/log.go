//go:build cgo || !darwin

package cluster

import (
	"bytes"
	"log/slog"
	"sync"

	"github.com/pingcap/log"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// redirectLog keeps the client off standard output. It logs each retry, with keys, so
// that goes to the debug level. What it gives up on reaches us as an error.
var redirectLog = sync.OnceFunc(func() {
	encoder := zapcore.NewConsoleEncoder(zapcore.EncoderConfig{MessageKey: "message"})
	level := zap.NewAtomicLevelAt(zap.WarnLevel)
	core := zapcore.NewTee(
		zapcore.NewCore(encoder, zapcore.AddSync(logWriter(slog.Debug)), level),
		zapcore.NewCore(encoder, zapcore.AddSync(logWriter(slog.Error)), zap.PanicLevel),
	)
	log.ReplaceGlobals(zap.New(core), &log.ZapProperties{Core: core, Level: level})
})

type logWriter func(message string, args ...any)

func (write logWriter) Write(line []byte) (int, error) {
	write("TiKV client", "says", string(bytes.TrimSpace(line)))
	return len(line), nil
}

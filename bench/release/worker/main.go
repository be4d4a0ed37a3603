// Worker answers each job on standard input with its time. Both are gobs.
package main

import (
	"encoding/gob"
	"errors"
	"io"
	"log"
	"os"

	"github.com/gridless-dsp/gridless/bench/release/job"
)

func main() {
	if err := serve(gob.NewDecoder(os.Stdin), gob.NewEncoder(os.Stdout)); !errors.Is(err, io.EOF) {
		log.Fatal(err)
	}
}

func serve(in *gob.Decoder, out *gob.Encoder) error {
	for {
		var j job.Job
		if err := in.Decode(&j); err != nil {
			return err
		}
		seconds, err := j.Seconds()
		if err != nil {
			return err
		}
		if err := out.Encode(seconds); err != nil {
			return err
		}
	}
}

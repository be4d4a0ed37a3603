// Gocall is the Go side of the comparisons with Python. For each line of its
// input, a number of calls and a file, it estimates the file that many times and
// prints the mean seconds a call, then each line's frequency, amplitude and phase.
package main

import (
	"bufio"
	"context"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/gridless-dsp/gridless/internal/fileio"
	"github.com/gridless-dsp/gridless/ram"
)

func main() {
	for requests := bufio.NewScanner(os.Stdin); requests.Scan(); {
		if err := answer(requests.Text()); err != nil {
			log.Fatal(err)
		}
	}
}

func answer(request string) error {
	count, path, _ := strings.Cut(request, " ")
	calls, err := strconv.Atoi(count)
	if err != nil || calls < 1 {
		return fmt.Errorf("%q is not a number of calls and a file", request)
	}
	matrix, err := fileio.ReadNPY(path)
	if err != nil {
		return err
	}

	var result *ram.Result
	began := time.Now()
	for range calls {
		if result, err = ram.Estimate(context.Background(), matrix, nil); err != nil {
			return err
		}
	}
	reply := []any{time.Since(began).Seconds() / float64(calls)}
	for _, line := range result.Lines {
		reply = append(reply, line.Frequency, line.Amplitude, line.Phase)
	}
	_, err = fmt.Println(reply...)
	return err
}

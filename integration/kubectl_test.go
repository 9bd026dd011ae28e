package integration

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	strict "sigs.k8s.io/json"
)

// Under the name kubectl, the test binary stands in for a cluster. Its state is
// files in the working directory, and its pods are local processes.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) != "kubectl" {
		os.Exit(m.Run())
	}
	if err := kubectl(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// decode is as strict as the API server: unknown, repeated or miscased fields fail.
func decode[T any](data []byte) (object T, err error) {
	problems, err := strict.UnmarshalStrict(data, &object)
	return object, errors.Join(append(problems, err)...)
}

func kubectl(args []string) error {
	switch args[0] {
	case "create":
		data, _ := io.ReadAll(os.Stdin)
		if bytes.Contains(data, []byte(`"kind":"Secret"`)) {
			return os.WriteFile("secret.json", data, 0o600)
		}
		return createJob(data)
	case "patch":
		_, err := decode[core.Secret]([]byte(strings.TrimPrefix(args[3], "--patch=")))
		return err
	case "get":
		return listPods()
	case "logs":
		return follow(args[2])
	case "delete":
		for _, pod := range pods() {
			if pid := running(pod); pid != 0 {
				_ = syscall.Kill(pid, syscall.SIGTERM)
			}
		}
		return os.Remove("secret.json")
	}
	return fmt.Errorf("unexpected: %q", args)
}

func createJob(data []byte) error {
	job, errJob := decode[batch.Job](data)
	stored, _ := os.ReadFile("secret.json")
	secret, errSecret := decode[core.Secret](stored)
	if err := errors.Join(errJob, errSecret); err != nil {
		return err
	}
	c := job.Spec.Template.Spec.Containers[0]
	for i := range *job.Spec.Completions {
		pod := fmt.Sprint("pod-", i)
		cmd := exec.Command(os.Getenv("SIGBENCH"), append(c.Command[1:], c.Args...)...)
		cmd.Env = []string{fmt.Sprint("JOB_COMPLETION_INDEX=", i)}
		for _, v := range c.Env {
			if v.ValueFrom != nil && v.ValueFrom.SecretKeyRef != nil && v.ValueFrom.SecretKeyRef.Name == secret.Name {
				v.Value = secret.StringData[v.ValueFrom.SecretKeyRef.Key]
			}
			cmd.Env = append(cmd.Env, v.Name+"="+v.Value)
		}
		log, err := os.Create(pod + ".log")
		if cmd.Stdout, cmd.Stderr = log, log; err != nil || cmd.Start() != nil {
			return errors.New("the pod did not start")
		}
		if err := os.WriteFile(pod+".pid", fmt.Append(nil, cmd.Process.Pid), 0o600); err != nil {
			return err
		}
	}
	fmt.Print("made-up-uid")
	return nil
}

func pods() []string {
	names, _ := filepath.Glob("pod-*.pid")
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], ".pid")
	}
	return names
}

// running returns the process of a pod, or zero once it has ended.
func running(pod string) int {
	text, _ := os.ReadFile(pod + ".pid")
	if command, _ := os.ReadFile("/proc/" + string(text) + "/cmdline"); !bytes.Contains(command, []byte("\x00worker\x00")) {
		return 0
	}
	pid, _ := strconv.Atoi(string(text))
	return pid
}

func listPods() error {
	var list core.PodList
	for _, name := range pods() {
		pod := core.Pod{Status: core.PodStatus{Phase: core.PodRunning}}
		if pod.Name = name; running(name) == 0 {
			pod.Status.Phase = core.PodSucceeded
		}
		list.Items = append(list.Items, pod)
	}
	return json.NewEncoder(os.Stdout).Encode(list)
}

// follow breaks off the first stream of pod-2, as real streams sometimes do.
func follow(pod string) error {
	log, err := os.Open(pod + ".log")
	if pod == "pod-2" && os.Mkdir("broken-once", 0o700) == nil {
		return errors.New("unexpected EOF")
	}
	for last := false; err == nil && !last; time.Sleep(5 * time.Millisecond) {
		last = running(pod) == 0
		_, err = io.Copy(os.Stdout, log)
	}
	return err
}

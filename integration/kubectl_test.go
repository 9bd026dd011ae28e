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
	"slices"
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

// rights are those that kubectl 1.32 asks the API server for, by its first two words.
var rights = map[string][]string{
	"patch secret":  {"get secrets", "patch secrets"},
	"get pods":      {"list pods"},
	"get events":    {"list events"},
	"logs --follow": {"get pods", "get pods/log"},
}

// authorize refuses a command that needs the right named in the file "denied".
func authorize(args []string) error {
	denied, _ := os.ReadFile("denied")
	kind, _, _ := strings.Cut(args[1], "/")
	if slices.Contains(rights[args[0]+" "+kind], string(denied)) {
		const words = `Error from server (Forbidden): User "tester" cannot `
		return errors.New(words + string(denied))
	}
	return nil
}

func kubectl(args []string) error {
	if err := authorize(args); err != nil {
		return err
	}
	switch args[0] {
	case "create":
		data, _ := io.ReadAll(os.Stdin)
		if bytes.Contains(data, []byte(`"kind":"Secret"`)) {
			return createSecret(data)
		}
		return createJob(data)
	case "patch":
		_, err := decode[core.Secret]([]byte(strings.TrimPrefix(args[3], "--patch=")))
		return err
	case "get":
		if args[1] == "events" {
			return listEvents()
		}
		return listPods()
	case "logs":
		return follow(args[2])
	case "delete":
		return remove(args[1:])
	}
	return fmt.Errorf("unexpected: %q", args)
}

func secretFile(name string) string { return "secret-" + name + ".json" }

func createSecret(data []byte) error {
	secret, err := decode[core.Secret](data)
	if err != nil {
		return err
	}
	size := 0
	for _, value := range secret.StringData {
		size += len(value)
	}
	if size > core.MaxSecretSize {
		return errors.New("the Secret is too long")
	}
	return os.WriteFile(secretFile(secret.Name), data, 0o600)
}

func remove(objects []string) (err error) {
	for _, pod := range pods() {
		if pid := running(pod); pid != 0 {
			_ = syscall.Kill(pid, syscall.SIGTERM)
		}
	}
	for _, object := range objects {
		if name, ok := strings.CutPrefix(object, "secret/"); ok {
			err = errors.Join(err, os.Remove(secretFile(name)))
		}
	}
	return err
}

func environment(variables []core.EnvVar) (env []string, _ error) {
	for _, v := range variables {
		if v.ValueFrom != nil && v.ValueFrom.SecretKeyRef != nil {
			stored, _ := os.ReadFile(secretFile(v.ValueFrom.SecretKeyRef.Name))
			secret, err := decode[core.Secret](stored)
			if err != nil {
				return nil, err
			}
			v.Value = secret.StringData[v.ValueFrom.SecretKeyRef.Key]
		}
		env = append(env, v.Name+"="+v.Value)
	}
	return env, nil
}

// podRefusal is why admission lets no pod in: the text of the file "refusal", if any.
func podRefusal() string {
	text, _ := os.ReadFile("refusal")
	return string(text)
}

func listEvents() error {
	list := core.EventList{Items: []core.Event{{Message: podRefusal()}}}
	if err := json.NewEncoder(os.Stdout).Encode(list); err != nil {
		return err
	}
	return os.WriteFile("events-read", nil, 0o600)
}

func createJob(data []byte) error {
	job, err := decode[batch.Job](data)
	if err != nil || podRefusal() != "" {
		return err
	}
	c := job.Spec.Template.Spec.Containers[0]
	env, err := environment(c.Env)
	if err != nil {
		return err
	}
	for i := range *job.Spec.Completions {
		if err := startPod(i, c, env); err != nil {
			return err
		}
	}
	fmt.Print("made-up-uid")
	return nil
}

func startPod(index int32, c core.Container, env []string) error {
	pod := fmt.Sprint("pod-", index)
	log, err := os.Create(pod + ".log")
	if err != nil {
		return err
	}
	args := slices.Concat(c.Command[1:], c.Args)
	cmd := exec.Command(os.Getenv("SIGBENCH"), args...)
	cmd.Env = []string{fmt.Sprint("JOB_COMPLETION_INDEX=", index)}
	cmd.Env = append(cmd.Env, env...)
	cmd.Stdout = log
	cmd.Stderr = log
	if err := cmd.Start(); err != nil {
		return err
	}
	return os.WriteFile(pod+".pid", fmt.Append(nil, cmd.Process.Pid), 0o600)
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
	command, _ := os.ReadFile("/proc/" + string(text) + "/cmdline")
	if !bytes.Contains(command, []byte("\x00worker\x00")) {
		return 0
	}
	pid, _ := strconv.Atoi(string(text))
	return pid
}

func listPods() error {
	var list core.PodList
	for _, name := range pods() {
		pod := core.Pod{Status: core.PodStatus{Phase: core.PodRunning}}
		pod.Name = name
		if running(name) == 0 {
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
	if err != nil {
		return err
	}
	for {
		ended := running(pod) == 0 // asked first, so that the last lines are copied too
		if _, err := io.Copy(os.Stdout, log); err != nil || ended {
			return err
		}
		time.Sleep(5 * time.Millisecond)
	}
}

package fleet

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sigbench/sigbench/internal/process"
)

// kubernetes makes a Secret and an Indexed Job for each order, and reads the
// results from the pods' logs.
type kubernetes struct {
	Options
	Cluster
	dryRun io.Writer // if set, gets the Job in place of the cluster
}

// ErrDryRun is what an order returns once its manifest is printed.
var ErrDryRun = errors.New("nothing was started")

// OnKubernetes returns a fleet that works through kubectl. With dryRun set, its
// first order writes the Job there and returns ErrDryRun.
func OnKubernetes(o Options, c Cluster, dryRun io.Writer) *Fleet {
	return &Fleet{scheduler: &kubernetes{o, c, dryRun}, options: o}
}

func (k *kubernetes) Close() error { return nil }

func (k *kubernetes) command(ctx context.Context, args ...string) *exec.Cmd {
	if k.Namespace != "" {
		args = append(args, "--namespace="+k.Namespace)
	}
	cmd := exec.CommandContext(ctx, "kubectl", slices.Concat(args, k.Args)...)
	cmd.Env, cmd.WaitDelay = withoutSecret(), time.Second
	process.Shield(cmd)
	return cmd
}

// kubectl goes on after an interrupt: half a creation could not be cleaned up.
func (k *kubernetes) kubectl(ctx context.Context, input *object, args ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()
	cmd := k.command(ctx, args...)
	var stdin, stderr bytes.Buffer
	if cmd.Stderr = &stderr; input != nil {
		if cmd.Stdin = &stdin; json.NewEncoder(&stdin).Encode(input) != nil {
			return nil, errors.New("the manifest cannot be written")
		}
	}
	out, err := cmd.Output()
	if err != nil {
		message := strings.TrimSpace(stderr.String())
		for _, part := range cmp.Or(input, new(object)).StringData { // an error may quote what was sent
			message = strings.ReplaceAll(message, part, "…")
		}
		return nil, fmt.Errorf("kubectl %s: %w: %s", args[0], err, message)
	}
	return out, nil
}

func (k *kubernetes) execute(ctx context.Context, o Order) (results []*result, err error) {
	name, delay := "sigbench-"+strings.ToLower(rand.Text()[:10]), cmp.Or(k.StartDelay, 30*time.Second)
	if !o.Run {
		o.StartAt = time.Now().Add(delay).UTC()
	}
	deadline := delay + o.length(k.Brief)
	secret, errSecret := k.secret(name)
	job, errJob := k.job(secret, o, deadline)
	if err := cmp.Or(errSecret, errJob); err != nil {
		return nil, err
	} else if k.dryRun != nil {
		enc := json.NewEncoder(k.dryRun)
		enc.SetIndent("", "  ")
		return nil, cmp.Or(enc.Encode(job), ErrDryRun)
	}
	if _, err := k.kubectl(ctx, &secret, "create", "--filename=-"); err != nil {
		return nil, err
	}
	cleanUp := sync.OnceValue(func() error {
		_, err := k.kubectl(ctx, nil, "delete", "job/"+name, "secret/"+name, "--ignore-not-found", "--wait=false")
		return err
	})
	defer func() {
		if err := cleanUp(); err != nil {
			k.Say(fmt.Sprintf("could not delete the Job and Secret %s: %v", name, err))
		}
	}()
	uid, err := k.kubectl(ctx, &job, "create", "--filename=-", "--output=jsonpath={.metadata.uid}")
	if err != nil {
		return nil, err
	}
	// Owned by the Job, the Secret goes with it even if we are lost.
	owner := fmt.Sprintf(`{"metadata":{"ownerReferences":[{"apiVersion":"batch/v1","kind":"Job","name":%q,"uid":%q}]}}`, name, bytes.TrimSpace(uid))
	if _, err := k.kubectl(ctx, nil, "patch", "secret/"+name, "--type=merge", "--patch="+owner); err != nil {
		k.Say(err.Error())
	}
	w := &podWatch{kubernetes: k, name: name, roster: newRoster(o.Workers), pods: map[string]*podLog{}}
	w.expect(o.Step)
	w.watch(ctx, deadline, cleanUp)
	return w.results(), nil
}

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

// kubernetes makes Secrets and an Indexed Job for each order, and reads the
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

// errForbidden is the cause when the cluster refuses for lack of a right or of quota.
// Trying again does not help.
var errForbidden = errors.New("docs/fleet.md lists the rights that a fleet needs")

// kubectlError describes a kubectl that failed, by what it wrote to its standard error.
func kubectlError(verb string, exit error, stderr string) error {
	message := strings.TrimSpace(stderr)
	if strings.Contains(message, "Error from server (Forbidden)") {
		return fmt.Errorf("kubectl %s: %s; %w", verb, message, errForbidden)
	}
	return fmt.Errorf("kubectl %s: %w: %s", verb, exit, message)
}

// kubectl goes on after an interrupt: half a creation could not be cleaned up.
func (k *kubernetes) kubectl(ctx context.Context, input *object, args ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()
	cmd := k.command(ctx, args...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	if input != nil {
		manifest, err := json.Marshal(input)
		if err != nil {
			return nil, errors.New("the manifest cannot be written")
		}
		cmd.Stdin = bytes.NewReader(manifest)
	}
	out, err := cmd.Output()
	if err != nil {
		message := stderr.String()
		for _, part := range cmp.Or(input, new(object)).StringData { // an error may quote what was sent
			message = strings.ReplaceAll(message, part, "…")
		}
		return nil, kubectlError(args[0], err, message)
	}
	return out, nil
}

// defaultStartDelay leaves time to schedule the pods and pull their image.
const defaultStartDelay = 30 * time.Second

func (k *kubernetes) execute(ctx context.Context, o Order) ([]*result, error) {
	name := "sigbench-" + strings.ToLower(rand.Text()[:10])
	delay := cmp.Or(k.StartDelay, defaultStartDelay)
	if !o.Run {
		o.StartAt = time.Now().Add(delay).UTC()
	}
	deadline := delay + o.length(k.Brief)
	secrets, errSecrets := k.secrets(name)
	job, errJob := k.job(name, secrets, o, deadline)
	if err := cmp.Or(errSecrets, errJob); err != nil {
		return nil, err
	}
	if k.dryRun != nil {
		enc := json.NewEncoder(k.dryRun)
		enc.SetIndent("", "  ")
		return nil, cmp.Or(enc.Encode(job), ErrDryRun)
	}
	var made []string
	cleanUp := sync.OnceFunc(func() { k.remove(ctx, made) })
	defer cleanUp()
	for _, secret := range secrets {
		if _, err := k.kubectl(ctx, &secret, "create", "--filename=-"); err != nil {
			return nil, err
		}
		made = append(made, "secret/"+secret.Metadata.Name)
	}
	made = slices.Insert(made, 0, "job/"+name) // it may exist even if kubectl fails
	uid, err := k.kubectl(ctx, &job, "create", "--filename=-", "--output=jsonpath={.metadata.uid}")
	if err != nil {
		return nil, err
	}
	k.adopt(ctx, secrets, name, string(bytes.TrimSpace(uid)))
	w := &podWatch{kubernetes: k, name: name, roster: newRoster(o.Workers), pods: map[string]*podLog{}}
	w.expect(o.Step)
	err = w.watch(ctx, deadline, cleanUp)
	return w.results(), err
}

// adopt makes a Job the owner of the Secrets, so that they go with it even if we are lost.
func (k *kubernetes) adopt(ctx context.Context, secrets []object, job, uid string) {
	const owner = `{"metadata":{"ownerReferences":[{"apiVersion":"batch/v1","kind":"Job","name":%q,"uid":%q}]}}`
	patch := "--patch=" + fmt.Sprintf(owner, job, uid)
	for _, secret := range secrets {
		name := "secret/" + secret.Metadata.Name
		if _, err := k.kubectl(ctx, nil, "patch", name, "--type=merge", patch); err != nil {
			k.Say(fmt.Sprintf("%s will be left behind if this command is killed: %v", name, err))
		}
	}
}

func (k *kubernetes) remove(ctx context.Context, objects []string) {
	if len(objects) == 0 {
		return
	}
	args := slices.Concat([]string{"delete"}, objects, []string{"--ignore-not-found", "--wait=false"})
	if _, err := k.kubectl(ctx, nil, args...); err != nil {
		k.Say(fmt.Sprintf("could not delete %s: %v", strings.Join(objects, " and "), err))
	}
}

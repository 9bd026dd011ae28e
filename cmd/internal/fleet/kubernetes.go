package fleet

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"
)

// Cluster is the options that only Kubernetes has.
type Cluster struct {
	Image        string
	Namespace    string
	NodeSelector map[string]string
	Memory       string // for each pod; empty means 1Gi
}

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
	k := &kubernetes{Options: o, Cluster: c, dryRun: dryRun}
	return &Fleet{scheduler: k, options: o}
}

// close has nothing to do, as each order removes what it made.
func (k *kubernetes) close() error { return nil }

// kubernetesStartDelay leaves time to schedule the pods and pull their image.
const kubernetesStartDelay = 30 * time.Second

func (k *kubernetes) execute(ctx context.Context, o Order) ([]*result, error) {
	name := newJobName()
	delay := cmp.Or(k.StartDelay, kubernetesStartDelay)
	if !o.Run {
		o.StartAt = time.Now().Add(delay).UTC()
	}
	deadline := delay + o.length(k.Brief)
	secrets, err := k.secrets(name)
	if err != nil {
		return nil, err
	}
	job, err := k.job(name, secrets, o, deadline)
	if err != nil {
		return nil, err
	}
	if k.dryRun != nil {
		return nil, k.printInstead(job)
	}
	made, err := k.create(ctx, job, secrets)
	cleanUp := sync.OnceFunc(func() { k.remove(ctx, made) })
	defer cleanUp()
	if err != nil {
		return nil, err
	}
	w := newPodWatch(k, name, o)
	err = w.watch(ctx, deadline, cleanUp)
	return w.roster.results(), err
}

func newJobName() string {
	const letters = 10 // 50 random bits, so that no two fleets meet in a namespace
	return "sigbench-" + strings.ToLower(rand.Text()[:letters])
}

// printInstead ends a dry run. It returns ErrDryRun if all went well.
func (k *kubernetes) printInstead(job object) error {
	encoder := json.NewEncoder(k.dryRun)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(job); err != nil {
		return err
	}
	return ErrDryRun
}

// create makes the Secrets and then the Job. Even with an error, it returns the
// objects that have to be removed.
func (k *kubernetes) create(ctx context.Context, job object, secrets []object) (made []string, err error) {
	for _, secret := range secrets {
		if _, err := k.kubectl(ctx, &secret, "create", "--filename=-"); err != nil {
			return made, err
		}
		made = append(made, "secret/"+secret.Metadata.Name)
	}
	made = slices.Insert(made, 0, "job/"+job.Metadata.Name) // it may exist even if kubectl fails
	out, err := k.kubectl(ctx, &job, "create", "--filename=-", "--output=jsonpath={.metadata.uid}")
	if err != nil {
		return made, err
	}
	uid := strings.TrimSpace(string(out))
	k.adopt(ctx, secrets, job.Metadata.Name, uid)
	return made, nil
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

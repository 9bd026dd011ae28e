package fleet

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"
)

// The few parts of Kubernetes' API that a fleet needs. The real types would bring
// its whole client library along; a test decodes these into them.
type (
	object struct {
		APIVersion string            `json:"apiVersion"`
		Kind       string            `json:"kind"`
		Metadata   metadata          `json:"metadata"`
		Spec       *jobSpec          `json:"spec,omitempty"`
		StringData map[string]string `json:"stringData,omitempty"`
	}
	metadata struct {
		Name      string            `json:"name,omitempty"`
		Namespace string            `json:"namespace,omitempty"`
		Labels    map[string]string `json:"labels"`
	}
	jobSpec struct {
		CompletionMode          string `json:"completionMode"`
		Completions             int    `json:"completions"`
		Parallelism             int    `json:"parallelism"`
		BackoffLimitPerIndex    int    `json:"backoffLimitPerIndex"`
		ActiveDeadlineSeconds   int    `json:"activeDeadlineSeconds"`
		TTLSecondsAfterFinished int    `json:"ttlSecondsAfterFinished"`
		Template                struct {
			Metadata metadata `json:"metadata"`
			Spec     podSpec  `json:"spec"`
		} `json:"template"`
	}
	podSpec struct {
		RestartPolicy                string            `json:"restartPolicy"`
		AutomountServiceAccountToken bool              `json:"automountServiceAccountToken"`
		NodeSelector                 map[string]string `json:"nodeSelector,omitempty"`
		Affinity                     json.RawMessage   `json:"affinity"`
		Volumes                      json.RawMessage   `json:"volumes"`
		Containers                   []container       `json:"containers"`
	}
	container struct {
		Name            string                       `json:"name"`
		Image           string                       `json:"image"`
		Command         []string                     `json:"command"`
		Env             []json.RawMessage            `json:"env"`
		Resources       map[string]map[string]string `json:"resources"`
		VolumeMounts    json.RawMessage              `json:"volumeMounts"`
		SecurityContext json.RawMessage              `json:"securityContext"`
	}
)

// Cluster is the options that only Kubernetes has.
type Cluster struct {
	Image        string
	Namespace    string
	NodeSelector map[string]string
	Memory       string // for each pod; empty means 1Gi
}

const instanceLabel = "app.kubernetes.io/instance"

func (k *kubernetes) metadata(name string) metadata {
	return metadata{name, k.Namespace, map[string]string{"app.kubernetes.io/name": "sigbench", instanceLabel: name}}
}

// secret holds the brief in pieces, as Linux takes no variable over 128 KiB.
func (k *kubernetes) secret(name string) (object, error) {
	const piece, most = 100 << 10, 900 << 10
	word, err := pack(k.Brief)
	if len(word) > most {
		err = errors.New("the targets, bodies and keys come to more than 900 KiB compressed, which is too much for a Kubernetes Secret")
	}
	data := map[string]string{}
	for part := range slices.Chunk([]byte(word), piece) {
		data[fmt.Sprint(briefVariable, len(data))] = string(part)
	}
	return object{APIVersion: "v1", Kind: "Secret", Metadata: k.metadata(name), StringData: data}, err
}

// affinity spreads pods over nodes. Benchmarks insist on it.
func affinity(name string, required bool) json.RawMessage {
	term := fmt.Sprintf(`{"labelSelector":{"matchLabels":{%q:%q}},"topologyKey":"kubernetes.io/hostname"}`, instanceLabel, name)
	if required {
		return fmt.Appendf(nil, `{"podAntiAffinity":{"requiredDuringSchedulingIgnoredDuringExecution":[%s]}}`, term)
	}
	return fmt.Appendf(nil, `{"podAntiAffinity":{"preferredDuringSchedulingIgnoredDuringExecution":[{"weight":100,"podAffinityTerm":%s}]}}`, term)
}

// job runs each shard once. A plain backoffLimit of 0 would also end the other
// shards when one fails, and lose their results.
func (k *kubernetes) job(secret object, o Order, deadline time.Duration) (object, error) {
	name := secret.Metadata.Name
	order, err := json.Marshal(o)
	env := []json.RawMessage{
		fmt.Appendf(nil, `{"name":%q,"value":"%d"}`, ShardsVariable, o.Workers),
		fmt.Appendf(nil, `{"name":%q,"valueFrom":{"fieldRef":{"fieldPath":"spec.nodeName"}}}`, nodeVariable),
	}
	for i := range len(secret.StringData) {
		env = append(env, fmt.Appendf(nil, `{"name":"%[1]s%[2]d","valueFrom":{"secretKeyRef":{"name":%[3]q,"key":"%[1]s%[2]d"}}}`, briefVariable, i, name))
	}
	// Equal requests and limits make the pod Guaranteed, which can give it cores of its own.
	resources := map[string]string{"cpu": strconv.Itoa(cmp.Or(k.CPUs, 2)), "memory": cmp.Or(k.Memory, "1Gi")}
	spec := &jobSpec{
		CompletionMode: "Indexed", Completions: o.Workers, Parallelism: o.Workers,
		ActiveDeadlineSeconds: int(deadline.Seconds()) + 1, TTLSecondsAfterFinished: 600,
	}
	spec.Template.Metadata.Labels = secret.Metadata.Labels
	spec.Template.Spec = podSpec{
		RestartPolicy: "Never", NodeSelector: k.NodeSelector, Affinity: affinity(name, o.Run),
		Volumes: []byte(`[{"name":"tmp","emptyDir":{}}]`),
		Containers: []container{{
			Name: "sigbench", Image: k.Image, Command: []string{cmp.Or(k.Binary, "sigbench"), "worker", "--order", string(order)},
			Env: env, Resources: map[string]map[string]string{"requests": resources, "limits": resources},
			VolumeMounts: []byte(`[{"name":"tmp","mountPath":"/tmp"}]`),
			SecurityContext: []byte(`{"runAsNonRoot":true,"runAsUser":65532,"allowPrivilegeEscalation":false,"readOnlyRootFilesystem":true,` +
				`"capabilities":{"drop":["ALL"]},"seccompProfile":{"type":"RuntimeDefault"}}`),
		}},
	}
	return object{APIVersion: "batch/v1", Kind: "Job", Metadata: secret.Metadata, Spec: spec}, err
}

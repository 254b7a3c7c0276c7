# Lets an enforcing Lifebank cap a GPU too: kubectl patch daemonset lifebank --patch-file enforce-gpu.yaml
# The folder is an RK3588's. Write the one that `lifebank doctor` names in both places, and add
# a second pair for an NPU. The configuration must also say throttle: [cpu, gpu, npu].
spec:
  template:
    spec:
      containers:
        - name: lifebankd
          volumeMounts:
            - {name: gpu, mountPath: /host/sys/devices/platform/fb000000.gpu/devfreq}
      volumes:
        - {name: gpu, hostPath: {path: /sys/devices/platform/fb000000.gpu/devfreq, type: Directory}}

#!/bin/busybox sh
# The first process of the machine that scripts/test-vivid boots.
/bin/busybox --install -s /bin
export PATH=/bin HOME=/tmp
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
printf '\nvivid begins\n'
passed=0 failed=0

# check TITLE FILE PATTERN...: the file matches every pattern, and none that starts with "!".
check() {
    title=$1 file=$2 wrong=
    shift 2
    for pattern; do
        case $pattern in
        !*) ! grep -qE "${pattern#!}" "$file" ;;
        *) grep -qE "$pattern" "$file" ;;
        esac || wrong="$wrong [$pattern]"
    done
    if [ -z "$wrong" ]; then
        passed=$((passed + 1))
        echo "ok      $title"
    else
        failed=$((failed + 1))
        echo "FAILED  $title:$wrong"
        cat "$file"
    fi
}

doctor() {
    crowdtable doctor "$@" >/tmp/report 2>&1
    echo "exit $?" >>/tmp/report
}

control() {
    v4l2-ctl -d 0 "$@" 2>&1
}

until_locked() {
    for _ in $(seq 100); do
        control -C gain_automatic | grep -q ': 0' && [ -f "$memory" ] && return
        sleep 0.3
    done
}

# The bars' mean is 95, and vivid writes over them on black.
bars='mean grey [89][0-9] '
memory=/tmp/.config/crowdtable/cameras.toml
vivid=$(ls /modules/* | tail -n 1)
for module in /modules/*; do
    [ "$module" = "$vivid" ] || insmod "$module"
done

doctor --camera 0
check "no camera is one sentence" /tmp/report 'no camera is plugged in' 'exit 1'

# One webcam, with a video output and a metadata node beside it.
insmod "$vivid" node_types=0x20101 num_inputs=1 input_types=0
doctor --seconds 2
check "only capture devices are listed" /tmp/report '^  0 \(vivid' '!^  [1-9] \(vivid' 'exit 0'
# vivid has 25 frames a second at 640 × 480, and half of that at the next size.
check "the mode is chosen by size and rate" /tmp/report 'Size: 640 × 480' 'Rate: [1-9]'
check "colour bars arrive whole" /tmp/report 'good  Focus' "$bars" '!Damage'
check "controls are locked and read back" /tmp/report 'locked and read back.*gain_automatic = 0'
check "they are remembered" "$memory" '^format = 1' 'camera.vivid' '^gain_automatic = 0'
control -C gain_automatic >/tmp/control
check "the automatics are given back" /tmp/control ': 1'

doctor --camera 1
check "an output node is no camera" /tmp/report 'no camera 1; give --camera one of 0 \(vivid\)' 'exit 1'

v4l2-ctl -d 0 --stream-mmap --stream-count 100000 >/dev/null 2>&1 &
sleep 2
doctor --camera viv
kill $!
wait
check "a busy camera is one sentence" /tmp/report 'Another program is using the camera vivid' 'exit 1'

rm "$memory"
doctor --camera /dev/video0 --seconds 22 &
until_locked
control -c gain_automatic=1
sleep 6
control -C gain_automatic >/tmp/control
check "a control that slips is set again" /tmp/control ': 0'
control -c percentage_of_dropped_buffers=100
sleep 6
control -c percentage_of_dropped_buffers=0
wait
check "a stalled camera comes back" /tmp/report 'For a while: The camera vivid sends no frames' 'Rate: [1-9]' 'exit 0'

rm "$memory"
doctor --camera 0 --seconds 14 &
until_locked
echo vivid.0 >/sys/bus/platform/drivers/vivid/unbind
sleep 3
echo vivid.0 >/sys/bus/platform/drivers/vivid/bind
wait
check "an unplugged camera comes back, locked as before" /tmp/report \
    'For a while: The camera vivid is unplugged' 'Rate: [1-9]' 'gain_automatic = 0' 'exit 0'

# nokhwa cannot open a camera that was left in grey.
control --set-fmt-video pixelformat=YUYV
export CROWDTABLE_CAMERA_DRIVER=nokhwa
doctor --camera 0 --seconds 2
check "the path that macOS and Windows take delivers too" /tmp/report \
    'Size: 640 × 480' 'Rate: [1-9]' "$bars" 'cannot be locked' '!Damage' 'exit 0'

echo "$passed passed, $failed failed"
poweroff -f

<!-- Deleting objects, and what cannot stand without them. -->
<cases point="Writing" section="3.6.5" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:plm="http://www.omg.org/PLMServices1.0/XMLSchema">
  <case name="an item takes its versions along" needs="writes">
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Item uid="item">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Bracket</plm:Name>
          <plm:Item_version uid="version"><plm:Id>A</plm:Id></plm:Item_version>
        </plm:Item>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <created name="item">//PLM_message[Object_uid='item']/New_object_uid</created>
    <keep name="version">//PLM_message[Object_uid='version']/New_object_uid</keep>
    <call operation="delete"><uids><string>${item}</string></uids></call>
    <query xsi:type="svc:Object_by_uid_query"><uid>${version}</uid></query>
    <fault type="Object_not_exist_exception"/>
    <call operation="delete"><uids><string>${item}</string></uids></call>
    <fault type="Object_not_exist_exception"/>
    <holds>/Fault/Object_uid = $item</holds>
  </case>

  <case name="an item goes with its last version, and not before" needs="writes">
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Item uid="item">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Bracket</plm:Name>
          <plm:Item_version uid="version"><plm:Id>A</plm:Id></plm:Item_version>
          <plm:Item_version uid="second"><plm:Id>B</plm:Id></plm:Item_version>
        </plm:Item>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <created name="item">//PLM_message[Object_uid='item']/New_object_uid</created>
    <keep name="version">//PLM_message[Object_uid='version']/New_object_uid</keep>
    <keep name="second">//PLM_message[Object_uid='second']/New_object_uid</keep>
    <call operation="delete"><uids><string>${version}</string></uids></call>
    <query xsi:type="svc:Object_by_uid_query">
      <Next_query xsi:type="svc:Item_version_query"/>
      <uid>${item}</uid>
    </query>
    <values of="//Item_version/Id">B</values>
    <call operation="delete"><uids><string>${second}</string></uids></call>
    <query xsi:type="svc:Object_by_uid_query"><uid>${item}</uid></query>
    <fault type="Object_not_exist_exception"/>
  </case>

  <case name="a classification only loses the member" needs="writes">
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Item uid="item">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Bracket</plm:Name>
          <plm:Item_version uid="version"><plm:Id>A</plm:Id></plm:Item_version>
        </plm:Item>
        <plm:Item uid="other">
          <plm:Id>CONFORMANCE-2</plm:Id><plm:Name>Lever</plm:Name>
          <plm:Item_version uid="other-version"><plm:Id>A</plm:Id></plm:Item_version>
        </plm:Item>
        <plm:Specific_item_classification uid="class">
          <plm:Associated_item>item other</plm:Associated_item>
          <plm:Classification_name>conformance</plm:Classification_name>
        </plm:Specific_item_classification>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <created name="item">//PLM_message[Object_uid='item']/New_object_uid</created>
    <created name="other">//PLM_message[Object_uid='other']/New_object_uid</created>
    <created name="class">//PLM_message[Object_uid='class']/New_object_uid</created>
    <call operation="delete"><uids><string>${item}</string></uids></call>
    <query xsi:type="svc:Object_by_uid_query"><uid>${class}</uid></query>
    <holds>//Associated_item = $other</holds>
  </case>
</cases>
